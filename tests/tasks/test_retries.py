import errno

import pytest

from floorcycle.errors import InputError, NoPlanError, StoreError
from floorcycle.tasks.retries import is_transient


@pytest.mark.parametrize("number", [errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.EBUSY])
def test_a_stumbling_drive_is_worth_another_try(number):
    assert is_transient(OSError(number, ""))


@pytest.mark.parametrize("error", [InputError([]), NoPlanError(), StoreError(), OSError(errno.ENOSPC, ""), KeyError()])
def test_bad_input_a_full_disk_and_a_defect_are_not(error):
    assert not is_transient(error)
