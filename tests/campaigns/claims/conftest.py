import pytest


@pytest.fixture
def claims_file(script):
    def claims_file(*claims, name="claims.toml"):
        """Each claim is its keys as TOML, with `;` for a line end."""
        tables = [f'[[claim]]\ntext = "claim {n}"\n{one}\n' for n, one in enumerate(claims, 1)]
        return script(name, "".join(tables).replace(";", "\n"))

    return claims_file
