"""Which failures are worth another try."""

import errno
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prefect import State

DELAYS_SECONDS = [1.0, 3.0, 10.0]
LASTING = {errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EFBIG, errno.ENAMETOOLONG, errno.ENOTDIR, errno.EISDIR}
LASTING |= {errno.EEXIST, errno.ELOOP, errno.EACCES, errno.EPERM}
WINDOWS_FILE_IN_USE = (5, 32, 33)


def is_transient(error: object) -> bool:
    """A network drive that stumbles, or a file that Excel has locked. Never bad input, nor a full disk."""
    if not isinstance(error, OSError):
        return False
    return error.errno not in LASTING or getattr(error, "winerror", None) in WINDOWS_FILE_IN_USE


def after_a_transient_fault(task: Any, task_run: Any, state: "State[Any]") -> bool:
    """Whether a task failed for a reason that a retry may mend."""
    return is_transient(state.data)
