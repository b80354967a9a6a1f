"""The rows still to do, and how many to hand out at a time."""

from collections import deque
from collections.abc import Callable, Iterable

LARGEST_CHUNK = 32768
_SMALLEST_CHUNK = 1024


class Backlog:
    """Ranges of rows that no part holds and no worker has.

    Chunks shrink towards the end, so that the workers finish together (guided self-scheduling).
    Nothing here guesses what a matrix costs: a worker that runs out of time hands the rest back.
    """

    def __init__(
        self, total: int, finished: Iterable[tuple[int, int]], chunk_size: int | None = None
    ) -> None:
        edges = [0, *(edge for span in finished for edge in span), total]
        self._gaps = deque(filter(None, map(range, edges[::2], edges[1::2])))
        self._chunk_size = chunk_size
        self._smallest = _SMALLEST_CHUNK
        self.rows = self._rows_at_start = sum(map(len, self._gaps))

    def take(self, workers: int, reach: Callable[[int], int]) -> range:
        """The next chunk. One that begins at `row` may go no further than `reach(row)`."""
        gap = self._gaps.popleft()
        size = min(self._chunk_size or self._guided_size(workers), reach(gap.start) - gap.start)
        if size < len(gap):
            self._gaps.appendleft(gap[size:])
        self.rows -= len(gap[:size])
        return gap[:size]

    def settle(self, chunk: range, done: int) -> None:
        """Note that the first `done` rows of the chunk are finished."""
        if done < len(chunk):
            self._gaps.appendleft(chunk[done:])
            self.rows += len(chunk) - done
            self._smallest = min(self._smallest, max(1, done // 4))

    def retry(self, chunk: range) -> None:
        """Take back a chunk whose worker died.

        It goes last, and in halves, so that a matrix which kills its worker holds up no other.
        """
        middle = len(chunk) // 2
        self._gaps.extend(filter(None, (chunk[:middle], chunk[middle:])))
        self.rows += len(chunk)

    def _guided_size(self, workers: int) -> int:
        if workers == 1:
            return LARGEST_CHUNK
        smallest = min(self._smallest, -(-self._rows_at_start // workers))
        return min(LARGEST_CHUNK, max(smallest, self.rows // (2 * workers)))
