from boundaries.conftest import solve  # noqa: F401
