from pathlib import Path

from manual.pages import write_manual

write_manual(Path(__file__).parents[1])
