"""The config reference, written from the settings' own models."""

from __future__ import annotations

import json

from pydantic import BaseModel

from tndp.model.algorithms import SECTIONS as ALGORITHMS
from tndp.model.config import Config

_HEAD = """# Config reference

A config is a YAML file with only the keys it changes. Times are minutes, frequencies are per hour,
and costs share one unit of money.

```yaml
city: {source: folder, path: my-city}
model:
  max_frequency: 20
search:
  keep_lines: [64, H]
```

The [workflow](workflow.md) changes a few defaults, in `config/config.yaml`. `make manual` writes this page.
"""


def config_reference() -> str:
    """The page, as Markdown."""
    return "\n".join([_HEAD, *_sections("Top level", Config()), ""])


def _sections(title: str, section: BaseModel) -> list[str]:
    rows = [f"## {title}", "", str(section.__doc__), "", "| Key | Default | Meaning |", "| --- | --- | --- |"]
    below = []
    # The algorithms' sections are inherited, and would come first.
    for key, field in sorted(type(section).model_fields.items(), key=lambda item: item[0] in ALGORITHMS):
        default = getattr(section, key)
        if isinstance(default, BaseModel):
            below += ["", *_sections(f"`{key}`", default)]
        else:
            shown = json.dumps(default, ensure_ascii=False).replace('"', "")
            rows.append(f"| `{key}` | `{shown}` | {field.description} |")
    return rows + below
