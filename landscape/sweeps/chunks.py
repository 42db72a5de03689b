"""Split cells into tasks, and put the tasks' outcomes together again."""

from collections.abc import Callable, Iterator

from landscape.cubes.columns import Columns, concatenate
from landscape.measures.measure import Measure
from landscape.support.progress import Progress
from landscape.sweeps.plan import Cell
from landscape.sweeps.recheck import digest_of, piece_of
from landscape.sweeps.tasks import Outcome, Task

Finished = Callable[[Cell, Columns, list[str]], None]  # a cell, its results, and the digest of each measure's piece


class _Chunks:
    """The chunks of one measure. With `piece_apart`, the first is the piece that a later run computes again."""

    def __init__(self, measure: Measure, size: int, piece_apart: bool) -> None:
        self.measure = measure
        self.piece = piece_of(measure) if piece_apart else range(0)
        self.starts = range(self.piece.stop, measure.count, size)
        self.count = bool(self.piece) + len(self.starts)
        self.arrived: dict[int, Columns] = {}  # by first replicate
        self.piece_digest = ""

    def ranges(self) -> Iterator[range]:
        if self.piece:
            yield self.piece
        for start in self.starts:
            yield range(start, min(start + self.starts.step, self.measure.count))

    def add(self, indices: range, columns: Columns) -> None:
        if indices == self.piece:
            self.piece_digest = digest_of(columns)
        self.arrived[indices.start] = columns

    @property
    def complete(self) -> bool:
        return len(self.arrived) == self.count

    def finish(self) -> Columns:
        in_order = [self.arrived.pop(start) for start in sorted(self.arrived)]
        return self.measure.finish(concatenate(in_order))


class Collector:
    """Makes the tasks of cells, gathers their outcomes, and passes each cell to `finished` when it is whole."""

    def __init__(
        self,
        cells: list[Cell],
        workers: int,
        chunk_size: int | None,
        pieces_apart: bool,
        finished: Finished,
        progress: Progress,
    ) -> None:
        self.cells = cells
        self.finished = finished
        self.progress = progress
        self.measures: list[Measure] = []
        self.chunks: dict[Measure, _Chunks] = {}
        for cell in cells:
            for measure in cell.measures:
                size = chunk_size or measure.chunk_size(workers)
                self.measures.append(measure)
                self.chunks[measure] = _Chunks(measure, size, pieces_apart)
        self.total = sum(chunks.count for chunks in self.chunks.values())
        self.done = 0

    def tasks(self) -> Iterator[Task]:
        """The tasks in order. Once a cell has failed, the rest of its tasks are left out."""
        for cell in self.cells:
            for measure in cell.measures:
                for indices in self.chunks[measure].ranges():
                    if cell.error is None:
                        yield Task(measure, indices, tag=cell)

    def deliver(self, task: Task, outcome: Outcome) -> None:
        cell = task.tag
        of_cell = [self.chunks[measure] for measure in cell.measures]
        if isinstance(outcome, Exception):
            cell.error = cell.error or outcome
            for chunks in of_cell:
                chunks.arrived.clear()
        elif cell.error is None:
            self.chunks[task.measure].add(task.indices, outcome)

        if all(chunks.complete for chunks in of_cell):
            columns: Columns = {}
            for chunks in of_cell:
                columns |= chunks.finish()
            self.finished(cell, columns, [chunks.piece_digest for chunks in of_cell])
        self.done += 1
        self.progress(self.done, self.total)
