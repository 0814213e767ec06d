import pytest
from hypothesis import HealthCheck, settings

from guvm.engines.compiled import driver

# Tests run short loops and expect them to be compiled.
driver.execute.delay, driver.execute.warmup = 0, 30

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(params=["compiled", "reference"])
def engine(request):
    return request.param
