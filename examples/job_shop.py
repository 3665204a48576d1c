"""Finish three jobs on three machines as early as possible."""

import fdexport as fd

# Each job is a list of (machine, duration), in the order in which it must be done.
JOBS = [
    [(0, 4), (1, 3), (2, 2)],
    [(1, 2), (0, 3), (2, 4)],
    [(2, 3), (1, 4), (0, 2)],
]
HORIZON = sum(duration for job in JOBS for _, duration in job)

model = fd.Model()
start = model.int_array("start", (len(JOBS), 3), range(HORIZON))

for times, job in zip(start, JOBS, strict=True):
    model.add(fd.ordered(times, "<=", [duration for _, duration in job[:-1]]), name="job order")

for machine in range(3):
    tasks = [
        (j, k) for j, job in enumerate(JOBS) for k, task in enumerate(job) if task[0] == machine
    ]
    durations = [JOBS[j][k][1] for j, k in tasks]
    model.add(fd.no_overlap([start[task] for task in tasks], durations), name=f"machine {machine}")

model.minimize(fd.maximum(start[j, -1] + job[-1][1] for j, job in enumerate(JOBS)))
