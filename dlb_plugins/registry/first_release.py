"""The built-in names of release 0.1. Never add to them: a later name yields to other plugins."""

_NAMES = {
    "problems": "hazard-profit parallel robotic straight u-shaped u-stability",
    "samplers": "beam mcti random random-walk",
    "crossovers": """collision deap-ox deap-pmx multi-point position-based ppx random-key-sbx
        synthesis tsco""",
    "mutations": """deap-shuffle decomposition insert local-search neighbour on-wall optimal-cut
        pbm random-key-pm tsmo""",
    "selections": "brainstorm pareto-brainstorm random tournament",
    "survivals": """deap-spea2 gcdc hypervolume pareto-clustering rank-crowding
        reference-direction similarity-clustering strength""",
    "algorithms": """de deap-nsga2 exact ibo insgaii mdcro memetic moead nsga2 nsga3 pimbo pso
        random-search sms-emoa spea2""",
    "indicators": "coverage epsilon gap hv igd igd-plus",
    "readers": "alb csv in2 json tsv txt xlsx",
    "instances": """hazard-1 hazard-2 hazard-3 hazard-4 hazard-5 parallel-br parallel-fr
        parallel-wr pen-lamp robotic-1 robotic-2 robotic-3 robotic-4 robotic-5 robotic-6
        robotic-7 robotic-8 robotic-9 robotic-10 u-appliances u-machines""",
    "studies": "ibo ibo-quick insgaii insgaii-quick mdcro mdcro-quick pimbo pimbo-quick",
    "commands": "compare convert evaluate generate list plugin solve",
}
FIRST_RELEASE = frozenset((kind, name) for kind, names in _NAMES.items() for name in names.split())
