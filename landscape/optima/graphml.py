"""A network as GraphML, which Gephi, Cytoscape, networkx and igraph read."""

from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape

import pandas as pd

from landscape.optima.network import Network

_TYPES = {"b": "boolean", "i": "long", "f": "double"}


def _keys(owner: str, table: pd.DataFrame) -> Iterator[str]:
    for name, dtype in table.dtypes.items():
        kind = _TYPES.get(dtype.kind, "string")
        yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return escape(value) if isinstance(value, str) else str(value).replace("inf", "Infinity")


def _data(names: Iterable[str], row: Iterable[object]) -> str:
    """What is unknown is left out."""
    pairs = zip(names, row, strict=True)
    return "".join(f'<data key="{name}">{_text(value)}</data>' for name, value in pairs if not pd.isna(value))


def graphml_lines(network: Network) -> Iterator[str]:
    """The file, a line at a time."""
    whole = pd.DataFrame({"exact": [network.exact], "status": [network.status], "maximize": [network.maximize]})
    nodes = network.optima.assign(point=[" ".join(map(str, point)) for point in network.points.tolist()])
    details = network.edges.drop(columns=["source", "target"])
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, table in (("graph", whole), ("node", nodes), ("edge", details)):
        yield from _keys(owner, table)
    yield f'<graph edgedefault="directed">{_data(whole.columns, next(whole.itertuples(index=False)))}\n'
    node_names, edge_names = list(nodes), list(details)
    for number, *row in nodes.itertuples(name=None):
        yield f'<node id="{number}">{_data(node_names, row)}</node>\n'
    for source, target, *row in network.edges.itertuples(index=False, name=None):
        yield f'<edge source="{source}" target="{target}">{_data(edge_names, row)}</edge>\n'
    yield "</graph>\n</graphml>\n"
