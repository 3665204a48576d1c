"""Place n queens so that none attacks another. q[i] is the column of the queen in row i."""

import fdexport as fd


def model(n: int = 8) -> fd.Model:
    m = fd.Model()
    q = m.int_array("q", n, range(n))
    m.add(fd.all_different(q), name="columns")
    m.add(fd.all_different(q[i] + i for i in range(n)), name="rising diagonals")
    m.add(fd.all_different(q[i] - i for i in range(n)), name="falling diagonals")
    return m
