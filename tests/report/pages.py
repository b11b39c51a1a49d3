"""Writes reports, and reads their data back."""

import base64
import json
import re
import zlib

from contribgames.report.page.analysis import analyse
from contribgames.report.page.rendering import page_of


def analysis_of(game, time_limit=60, concept="setwise"):
    return analyse(game, concept=concept, time_limit=time_limit, tolerance=1e-6)


def written(analysis, folder, name="game.json", **options):
    path = folder / "report.html"
    path.write_text(page_of(analysis, name, **options), encoding="utf-8")
    return path


def embedded(path):
    return re.search(r'<script id="data" type="application/json">(.*?)</script>', path.read_text("utf-8"))[1]


def network_in(path):
    data = json.loads(embedded(path))
    return data.get("network") or json.loads(zlib.decompress(base64.b64decode(data["packed"])))
