"""Real networks that NetworkX ships."""

from contribgames.catalog.sketch import Project, Sketch


def les_miserables() -> Sketch:
    import networkx

    graph = networkx.les_miserables_graph()
    projects = {
        f"e{number}": Project((one, other), "weight*sqrt(min(x,y))", {"weight": weight})
        for number, (one, other, weight) in enumerate(graph.edges(data="weight"), 1)
    }
    return Sketch(dict.fromkeys(graph, 1), projects)
