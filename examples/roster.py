"""The rotating roster from the paper on fd-complete constraints.

Each employee works the same plan, a week after the one before, so the plan is a cycle.
"""

import fdexport as fd

OFF, EARLY, LATE, NIGHT = SHIFTS = range(4)
LONGEST_RUN = {OFF: 4, EARLY: 4, LATE: 4, NIGHT: 3}
BACKWARDS = [(LATE, EARLY), (NIGHT, EARLY), (NIGHT, LATE)]
SATURDAY, SUNDAY = 5, 6


def model(weeks: int = 4) -> fd.Model:
    m = fd.Model()
    plan = m.int_array("plan", (weeks, 7), SHIFTS)
    days = list(plan.flat)

    m.add(plan[:, SATURDAY] == plan[:, SUNDAY], name="whole weekends")

    for day in range(len(days)):
        ahead = [days[(day + offset) % len(days)] for offset in range(5)]
        today, tomorrow, after = ahead[:3]
        m.add(fd.table([today, tomorrow], conflicts=BACKWARDS), name="forward rotation")
        m.add((today != tomorrow).implies(tomorrow == after), name="shortest run")
        for shift, longest in LONGEST_RUN.items():
            m.add(fd.any_of(x != shift for x in ahead[: longest + 1]), name="longest run")

    staff = range(weeks // 4, weeks // 4 + 2)
    for weekday in plan.T:
        m.add(fd.cardinality(weekday, dict.fromkeys(SHIFTS, staff)), name="staffing")
    return m
