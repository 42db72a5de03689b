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
    if isinstance(value, str):
        return escape(value)
    return str(value).replace("inf", "Infinity")


def _data(names: Iterable[str], row: Iterable[object]) -> str:
    """The values of a node or an edge. What is unknown is left out."""
    pairs = zip(names, row, strict=True)
    return "".join(f'<data key="{name}">{_text(value)}</data>' for name, value in pairs if not pd.isna(value))


def graphml_lines(network: Network) -> Iterator[str]:
    """The file, a line at a time."""
    about = {"exact": network.exact, "status": network.status, "maximize": network.maximize}
    points = [" ".join(map(str, point)) for point in network.points.tolist()]
    nodes = network.optima.assign(point=points)
    edge_details = network.edges.drop(columns=["source", "target"])
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield from _keys("graph", pd.DataFrame([about]))
    yield from _keys("node", nodes)
    yield from _keys("edge", edge_details)
    yield f'<graph edgedefault="directed">{_data(about, about.values())}\n'
    node_names = list(nodes)
    edge_names = list(edge_details)
    for number, *row in nodes.itertuples(name=None):
        yield f'<node id="{number}">{_data(node_names, row)}</node>\n'
    for source, target, *row in network.edges.itertuples(index=False, name=None):
        yield f'<edge source="{source}" target="{target}">{_data(edge_names, row)}</edge>\n'
    yield "</graph>\n</graphml>\n"
