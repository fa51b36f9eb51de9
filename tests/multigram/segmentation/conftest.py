import pytest
from samples import TAGGED

import multigram


@pytest.fixture(scope="session")
def weighted_model():
    return multigram.train(tagged=TAGGED, discriminative=True, dictionaries=False)
