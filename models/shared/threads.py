"""Linear algebra on one thread."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold BLAS to one thread, as a `with` block or a decorator.

    Its threads gain little on matrices of a few hundred rows, and on a busy machine
    they wait on each other for many times as long as the work takes.
    """
    import scipy.linalg  # noqa: F401  (the limit reaches only libraries already loaded)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, user_api="blas"):
        yield
