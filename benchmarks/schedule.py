"""The schedule against a linear program: python -m benchmarks.schedule [ROUTES]"""

import sys

from tests.routing.linear_program import by_program, by_schedule, random_route

if __name__ == "__main__":
    routes = map(random_route, range(int(sys.argv[1]) if sys.argv[1:] else 10_000))
    answers = [(by_program(*route), by_schedule(*route)) for route in routes]
    differ = [seed for seed, (program, schedule) in enumerate(answers) if program != schedule]
    feasible = sum(program for program, _ in answers)
    print(f"{len(answers)} routes, {feasible} can be timed, {len(differ)} disagree {differ[:20]}")
    sys.exit(bool(differ))
