"""The node-link JSON of NetworkX."""

from typing import IO

from contribgames.files.writers.document import dump, json_id
from contribgames.files.writers.job import Job
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.graphs import nodes_and_links


def write(job: Job, stream: IO[bytes]) -> None:
    job.check_ids(json_id)
    nodes, links = nodes_and_links(job.view)
    document = {
        "directed": False,
        "multigraph": len({frozenset(link[:2]) for link in links}) < len(links),
        "graph": {"format": STAMP},
        "nodes": [{"id": name, **values} for name, values in nodes],
        "edges": [{"source": source, "target": target, **values} for source, target, values in links],
    }
    dump(document, stream)
