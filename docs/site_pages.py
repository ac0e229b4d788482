"""The pages of the site that are made at build time, so that they cannot go stale.

The front page is the README, whose table of pages is also the menu. The reference comes from the
installed package: its public names, and its command's parser. Linked source files get a page each.
"""

import argparse
import html
import importlib
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

from ohmstrata.cli._main import _parser

ROOT = Path(__file__).parent.parent
MODULES = "ohmstrata", "ohmstrata.tools", "ohmstrata.arrays", "ohmstrata.inverse"
# These come from functions, so their constructors are private.
NOT_CONSTRUCTED = re.compile(r".*Result|Appraisal|FileOutcome|Iteration|Solution|Tool|TradeOff")
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
LANGUAGES = {".py": "python", ".c": "c", ".h": "c", ".hpp": "cpp", ".toml": "toml"}


def on_config(config: MkDocsConfig) -> None:
    listed = re.findall(r"^\| \[(.+?)\]\(docs/(\S+\.md)\)", read("README.md"), re.M)
    unlisted = {each.name for each in ROOT.glob("docs/*.md")} - {page for _, page in listed}
    reference = [{name: f"reference/{name}.md"} for name in MODULES]
    config.nav = [
        {"Overview": "index.md"},
        {"Manual": [*({title: page} for title, page in listed), *sorted(unlisted)]},
        {"Reference": [{"Commands": "reference/commands.md"}, *reference]},
    ]


def on_files(files: Files, config: MkDocsConfig) -> None:
    pages = {"index.md": read("README.md"), "reference/commands.md": "\n".join(commands())}
    pages |= {f"reference/{name}.md": "\n".join(public_names(name)) for name in MODULES}
    for uri, content in pages.items():
        files.append(File.generated(config, uri, content=content))

    unread = [origin(each.src_uri) for each in files.documentation_pages()]
    while unread:
        path = unread.pop()
        if not (path.endswith(".md") and (ROOT / path).is_file()):
            continue
        for target in (resolved(path, link) for link in LINK.findall(read(path))):
            if (ROOT / target).exists() and address(target) not in files.src_uris:
                hidden = InclusionLevel.NOT_IN_NAV
                files.append(
                    File.generated(
                        config, address(target), content=source(target), inclusion=hidden
                    )
                )
                unread.append(target)


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Links are written to work in a checkout. This points them at the site's pages."""
    uri = page.file.src_uri
    if not origin(uri).endswith(".md"):
        return markdown
    folder = posixpath.dirname(uri) or "."
    return LINK.sub(
        lambda link: posixpath.relpath(address(resolved(origin(uri), link[0])), folder), markdown
    )


def read(path: str) -> str:
    return (ROOT / path).read_text("utf-8")


def resolved(path: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), link))


def address(path: str) -> str:
    """From a path in the checkout to its page on the site."""
    if path == "README.md":
        return "index.md"
    return path.removeprefix("docs/") if path.startswith("docs/") else f"source/{path}.md"


def origin(uri: str) -> str:
    """The reverse of `address`."""
    if uri == "index.md":
        return "README.md"
    return uri[len("source/") : -len(".md")] if uri.startswith("source/") else f"docs/{uri}"


def source(path: str) -> str:
    """A file, or the scripts in a folder, as a page."""
    if path.endswith(".md"):
        return read(path)
    whole = ROOT / path
    lines = [f"# `{path}`"]
    for file in [whole] if whole.is_file() else sorted(whole.rglob("*")):
        if file == whole or file.suffix in LANGUAGES:
            lines += [f"## `{file.relative_to(whole).as_posix()}`"] * (file != whole)
            lines += [f"````{LANGUAGES.get(file.suffix, 'text')}\n{file.read_text('utf-8')}\n````"]
    return "\n\n".join(lines)


def public_names(name: str) -> Iterator[str]:
    module = importlib.import_module(name)
    yield f"# {name}\n\n{module.__doc__}\n"
    for member in sorted(module.__all__, key=lambda each: (not each.islower(), each)):
        if f"{name}.{member}" not in MODULES:
            constructed = not NOT_CONSTRUCTED.fullmatch(member)
            yield f"::: {name}.{member}\n    options:\n      merge_init_into_class: {constructed}\n"


def commands() -> Iterator[str]:
    parser = _parser()
    yield "# Commands\n\n`ohmstrata --version` gives the version, and every command has `--help`.\n"
    (choice,) = (each for each in parser._actions if isinstance(each, argparse._SubParsersAction))
    for command in choice.choices.values():
        yield f"## {command.prog}\n\n{command.description}\n"
        formatter = command._get_formatter()
        for group in command._action_groups:
            if actions := [each for each in group._group_actions if each.dest != "help"]:
                title = group.title[0].upper() + group.title[1:]
                yield f"**{title}**\n\n| Argument | Meaning |\n|---|---|"
                for action in actions:
                    usage = cell(formatter._format_action_invocation(action))
                    meaning = cell(formatter._expand_help(action)) if action.help else ""
                    yield f"| <code>{usage}</code> | {meaning} |"
                yield ""


def cell(text: str) -> str:
    return re.sub(r"[|*_\[]", lambda mark: f"&#{ord(mark[0])};", html.escape(text))
