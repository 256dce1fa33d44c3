"""Find solutions and hidden tests in a folder of published files.

The masters are read here as plain text, so that a fault in the build cannot hide its own leak.
"""

import html
import json
import re
import zipfile

from coursework import MASTERS

CELL = re.compile(r"^```\{(?:code|raw)-cell\}.*?\n(.*?)^```$", re.M | re.S)
CODE_SOLUTION = re.compile(r"# BEGIN SOLUTION.*?# END SOLUTION|^[^\n]*# SOLUTION$", re.M | re.S)
MARKERS = ("BEGIN SOLUTION", "# HIDDEN", "hidden=True", '"faulty_sensor": "s')
TEXT = {".html", ".md", ".txt", ".ipynb", ".js", ".json", ".py", ".csv", ""}
# Shorter pieces, such as a line that only measures a network, also occur in the chapters.
SHORTEST = 45


def squeezed(text):
    """Letters and digits only, so that quoting, wrapping and highlighting make no difference."""
    return re.sub(r"[^a-z0-9]", "", text.lower())


def split_master(text):
    """The master's private texts and its public ones. Test helpers, being either, are left out."""
    private, public, in_solution = [], [], False
    for place, piece in enumerate(CELL.split(text)):
        if piece.strip() in ("# BEGIN SOLUTION", "# END SOLUTION"):
            in_solution = "BEGIN" in piece
        elif piece.startswith(("# HIDDEN", ":tags: [variant]")) or (in_solution and place % 2 == 0):
            private.append(piece)
        elif in_solution:
            private += CODE_SOLUTION.findall(piece)
            public.append(CODE_SOLUTION.sub("", piece))
        elif not piece.startswith(":tags: [test-helpers]"):
            public.append(piece)
    return private, public


def secrets():
    """Each long private line, the name of each hidden test, and each pair of short lines."""
    parts = [split_master(master.read_text(encoding="utf-8")) for master in MASTERS.glob("*.md")]
    public = squeezed("".join(text for _, texts in parts for text in texts))
    found = {}
    for private, _ in parts:
        for text in private:
            lines = [re.sub(r"# (BEGIN |END )?SOLUTION.*", "", line) for line in text.splitlines()]
            for line, following in zip(lines, [*lines[1:], ""], strict=True):
                piece = line if len(squeezed(line)) >= SHORTEST else f"{line}\n{following}"
                if len(squeezed(piece)) >= SHORTEST and squeezed(piece) not in public:
                    found[squeezed(piece)] = piece.strip()
    return found


def hidden_test_names():
    masters = "".join(master.read_text(encoding="utf-8") for master in MASTERS.glob("*.md"))
    hidden = set(re.findall(r"^# HIDDEN\ndef (\w+)", masters, re.M))
    return hidden - set(re.findall(r"ipython3\ndef (\w+)", masters))


def readable(name, content):
    text = content.decode("utf-8", errors="replace")
    if name.endswith(".html"):
        return html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>", "", text))
    if name.endswith(".ipynb"):
        text = json.dumps(json.loads(text), ensure_ascii=False)
        return text.replace("\\n", "\n").replace('\\"', '"')
    return text


def published_texts(folder):
    for file in sorted(folder.rglob("*")):
        name = file.relative_to(folder).as_posix()
        if file.is_file() and file.suffix in (".zip", ".whl"):
            with zipfile.ZipFile(file) as archive:
                for member in archive.namelist():
                    yield f"{name}/{member}", readable(member, archive.read(member))
        elif file.is_file() and file.suffix in TEXT and not name.startswith("_static/mathjax"):
            yield name, readable(name, file.read_bytes())


def find_leaks(folder, exempt_from_markers=()):
    """Pairs of a file's name and something private that it holds."""
    lines, names, leaks = secrets(), re.compile(rf"\b({'|'.join(hidden_test_names())})\b"), []
    for name, text in published_texts(folder):
        flat = squeezed(text)
        leaks += [(name, line) for piece, line in lines.items() if piece in flat]
        leaks += [(name, test) for test in sorted(set(names.findall(text)))]
        if not any(part in name for part in exempt_from_markers):
            leaks += [(name, marker) for marker in MARKERS if marker in text]
    return leaks
