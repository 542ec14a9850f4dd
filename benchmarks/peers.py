"""States an instance to OR-Tools, VROOM and PyVRP. Each gets so many seconds to search."""

from datetime import timedelta

import numpy as np

from benchmarks.instances import Instance, Plan


def _cost_of_a_car(instance: Instance) -> int:
    """More than one more car can save in driving: three whole shifts of it, and at least 1,000."""
    depot = instance.nodes[instance.cars[0].start]
    return instance.cars_count * instance.whole(max(3 * (depot.closes - depot.opens), 1000))


def or_tools(instance: Instance, seconds: float) -> Plan:
    """Cheapest insertion, then guided local search. Its breaks cannot ask for an empty car."""
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver import routing_enums_pb2 as enums

    cars, whole = instance.cars, instance.whole
    depots = sorted({node for car in cars for node in car[:2]})
    kept = [*depots, *(node for request in instance.requests for node in request[:2])]
    nodes, number = [instance.nodes[n] for n in kept], {n: k for k, n in enumerate(kept)}
    starts, ends = ([number[car[side]] for car in cars] for side in (0, 1))
    manager = pywrapcp.RoutingIndexManager(len(nodes), len(cars), starts, ends)
    model = pywrapcp.RoutingModel(manager)
    travel = instance.whole_travel()[np.ix_(kept, kept)]
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(travel.tolist()))
    model.SetFixedCostOfAllVehicles(_cost_of_a_car(instance))
    for kind in range(len(cars[0].capacity)):
        loads = model.RegisterUnaryTransitVector([node.load[kind] for node in nodes])
        room = [car.capacity[kind] for car in cars]
        model.AddDimensionWithVehicleCapacity(loads, 0, room, True, f"load{kind}")

    service = [whole(node.service) for node in nodes]
    parks = (instance.parking()[np.ix_(kept, kept)] * instance.unit).astype(np.int64)
    steps = model.RegisterTransitMatrix((travel + parks + np.array(service)[:, None]).tolist())
    horizon = whole(max(node.closes for node in nodes))
    model.AddDimension(steps, horizon, horizon, False, "time")
    clock, solver = model.GetDimensionOrDie("time"), model.solver()
    for request in instance.requests:
        on, off = nodes[number[request.pickup]], nodes[number[request.dropoff]]
        a, b = (manager.NodeToIndex(number[node]) for node in request[:2])
        longest = whole(request.max_ride + on.service) if request.max_ride else horizon
        # The windows are narrowed by the ride limit, which its insertion does not see otherwise.
        opens = max(whole(on.opens), whole(off.opens) - longest)
        closes = min(whole(off.closes), whole(on.closes) + longest)
        clock.CumulVar(a).SetRange(opens, min(whole(on.closes), closes))
        clock.CumulVar(b).SetRange(max(whole(off.opens), opens), closes)
        model.AddPickupAndDelivery(a, b)
        solver.Add(model.VehicleVar(a) == model.VehicleVar(b))
        solver.Add(clock.CumulVar(a) <= clock.CumulVar(b))
        if request.max_ride:
            solver.Add(clock.CumulVar(b) <= clock.CumulVar(a) + longest)
        for index in (a, b):  # So that it has a plan even where it cannot serve everyone.
            model.AddDisjunction([index], 10 * (horizon + _cost_of_a_car(instance)))
    visits = [service[manager.IndexToNode(index)] for index in range(model.Size())]
    for k, car in enumerate(cars):
        for index, depot in ((model.Start(k), car.start), (model.End(k), car.end)):
            node = instance.nodes[depot]
            clock.CumulVar(index).SetRange(whole(node.opens), whole(node.closes))
        if car.max_shift:
            clock.SetSpanUpperBoundForVehicle(whole(car.max_shift), k)
        if car.rest:
            length, earliest, latest = map(whole, car.rest)
            rest = solver.FixedDurationIntervalVar(earliest, latest, length, False, f"rest{k}")
            clock.SetBreakIntervalsOfVehicle([rest], k, visits)

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = enums.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    search.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    solution, plan = model.SolveWithParameters(search), {}
    for k in range(len(cars) if solution else 0):
        index = model.Start(k)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            plan.setdefault(k, []).append(kept[manager.IndexToNode(index)])
    return plan


def vroom(instance: Instance, seconds: float) -> Plan:
    """Its deepest exploration, on two threads as Jitney. It may end before its time is up."""
    import vroom

    def window(n: int) -> vroom.TimeWindow:
        node = instance.nodes[n]
        return vroom.TimeWindow(instance.whole(node.opens), instance.whole(node.closes))

    def step(n: int) -> vroom.ShipmentStep:
        service = instance.whole(instance.nodes[n].service)
        return vroom.ShipmentStep(n, n, default_service=service, time_windows=[window(n)])

    problem, costs = vroom.Input(), vroom.VehicleCosts(fixed=_cost_of_a_car(instance))
    problem.set_durations_matrix("car", instance.whole_travel().astype(np.uint32))
    for k, car in enumerate(instance.cars):
        limits = {"capacity": list(car.capacity), "time_window": window(car.start)}
        problem.add_vehicle(vroom.Vehicle(k, car.start, car.end, costs=costs, **limits))
    for on, off, _ in instance.requests:
        problem.add_shipment(step(on), step(off), vroom.Amount(list(instance.nodes[on].load)))
    routes, plan = problem.solve(5, 2, timedelta(seconds=seconds)).routes, {}
    for car, kind, node in routes[["vehicle_id", "type", "location_index"]].itertuples(False):
        if kind in ("pickup", "delivery"):
            plan.setdefault(int(car), []).append(int(node))
    return plan


def pyvrp(instance: Instance, seconds: float) -> Plan:
    """For a fleet of like cars at one depot. Loads are scaled as times are, so that its penalty
    for too much load can outweigh a car."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    nodes, car, whole = instance.nodes, instance.cars[0], instance.whole

    def times(n: int) -> list[int]:
        return [whole(nodes[n].opens), whole(nodes[n].closes), whole(nodes[n].service)]

    shipments = [
        pyvrp.Shipment(on, off, *times(on), *times(off), [*map(whole, nodes[on].load)])
        for on, off, _ in instance.requests
    ]
    opens, closes, _ = times(car.start)
    fleet = pyvrp.VehicleType(
        len(instance.cars),
        [*map(whole, car.capacity)],
        fixed_cost=_cost_of_a_car(instance),
        tw_early=opens,
        tw_late=closes,
    )
    places, travel = [pyvrp.Location(n.x, n.y) for n in nodes], [instance.whole_travel()]
    data = pyvrp.ProblemData(
        places, [], [pyvrp.Depot(car.start)], [fleet], travel, travel, shipments=shipments
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False, display=False).best
    return {
        k: [instance.requests[s.idx][s.is_delivery()] for s in route if s.is_shipment()]
        for k, route in enumerate(best.routes())
    }


PEERS = {"OR-Tools": or_tools, "VROOM": vroom, "PyVRP": pyvrp}


def can_state(peer: str, instance: Instance) -> bool:
    return peer == "OR-Tools" or not instance.limits_rides
