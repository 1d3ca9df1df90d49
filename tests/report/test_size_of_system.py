"""The count of spare units holds those that stand in for other blocks."""

import pytest

from tests.support import page_text

LINKS = "[{between: [x, y], via: a}, {between: [x, z], via: b}, {between: [z, y], via: c}]"


@pytest.mark.parametrize(
    ("system", "said"),
    [
        ("{series: [a, b, c]}", "7 units in all, 1 of them spare."),
        ("{series: [a, {parallel: [b, c]}]}", "7 units in all, 4 of them spare."),
        (f"{{network: {{terminals: [x, y], links: {LINKS}}}}}", "1 of them spare within their own block."),
    ],
)
def test_spare_units(system, said):
    assert said in page_text(f"""
        components: {{unit: {{cost: 1}}}}
        blocks:
          a: {{component: unit, spares: 1}}
          b: {{component: unit, needed: 2}}
          c: {{component: unit, copies: 3}}
        system: {system}
    """)
