import errno

import pytest
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES

from floorcycle.errors import InputError, NoPlanError, StoreError
from floorcycle.tasks.few_retries import few_retries
from floorcycle.tasks.retries import is_transient


@pytest.mark.parametrize("number", [errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.EBUSY])
def test_a_stumbling_drive_is_worth_another_try(number):
    assert is_transient(OSError(number, ""))


@pytest.mark.parametrize("error", [InputError([]), NoPlanError(), StoreError(), OSError(errno.ENOSPC, ""), KeyError()])
def test_bad_input_a_full_disk_and_a_defect_are_not(error):
    assert not is_transient(error)


def test_few_retries_hold_only_within_its_context():
    usual = PREFECT_CLIENT_MAX_RETRIES.value()
    with few_retries():
        assert PREFECT_CLIENT_MAX_RETRIES.value() == 2
    assert PREFECT_CLIENT_MAX_RETRIES.value() == usual > 2
