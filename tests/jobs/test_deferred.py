import builtins

import pytest

from vitalaxes.jobs.deferred import Deferred, deferred, reference


def test_a_deferred_function_is_named_and_called_like_the_real_one():
    with deferred():
        from vitalaxes import wording
    assert isinstance(wording, Deferred)
    assert reference(wording.words) == "vitalaxes.wording:words"
    assert wording.words("seed_bank") == "seed bank"


def test_other_imports_are_real_and_an_error_leaves_imports_as_they_were():
    real = builtins.__import__
    with pytest.raises(ZeroDivisionError), deferred():
        from operator import truediv

        truediv(1, 0)
    assert builtins.__import__ is real
