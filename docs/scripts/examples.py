"""Run the manual's examples. As a script, renew the output and the pictures that pages show.

python docs/scripts/examples.py [PAGE.md]...
"""

import contextlib
import io
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner
from PIL import Image

from kinetochore_abm.apps.cli.main import main as program

DOCS = Path(__file__).parents[1]
# A file to write, or code to run. A text block right after code is what that printed.
EXAMPLE = re.compile(
    r"<!-- file: (?P<file>\S+) -->\n```\w+\n(?P<content>.*?)```"
    r"|(?P<block>```(?P<language>python|console)\n(?P<code>.*?)```)(?P<output>\n\n```text\n.*?```)?",
    re.DOTALL,
)
PICTURE_WIDTH = 900


def run_examples(text):
    """Run a page's examples in the present folder, and return the page with their output."""
    scope = {"__name__": "__main__"}
    return EXAMPLE.sub(lambda example: run_example(example, scope), text)


def run_example(example, scope):
    if example["file"]:
        Path(example["file"]).write_text(example["content"], encoding="utf-8")
        return example[0]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if example["language"] == "python":
            exec(example["code"], scope)
        else:
            for line in example["code"].replace("\\\n", " ").splitlines():
                run_command(line)
    if not example["output"]:
        return example[0]
    return f"{example['block']}\n\n```text\n{printed.getvalue()}```"


def run_command(line):
    name, *arguments = shlex.split(line.removeprefix("$ "))
    if name == "python":
        subprocess.run([sys.executable, *arguments], check=True)
        return
    assert name == "kinetochore-abm", line
    result = CliRunner().invoke(program, arguments, catch_exceptions=False)
    assert result.exit_code == 0, f"{line}\n{result.output}"
    print(result.stdout, end="")


def renew(page):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sys.path.insert(0, folder)  # Examples import the plugins that they write.
        text = run_examples(page.read_text(encoding="utf-8"))
        for path in Path().rglob("*.png"):
            if f"(images/{path.name})" in text:
                with Image.open(path) as picture:
                    picture.thumbnail((PICTURE_WIDTH, PICTURE_WIDTH), Image.Resampling.LANCZOS)
                    small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
                    small.save(DOCS / "images" / path.name, optimize=True)
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for page in [DOCS / name for name in sys.argv[1:]] or sorted(DOCS.glob("*.md")):
        renew(page)
