"""Read grammars in the JSpeech Grammar Format into expressions."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from smallvoice.base.errors import InputError, unknown_name
from smallvoice.io.text import read_text
from smallvoice.lm.expressions import NOTHING, Choice, Expression, Repeat, Rule, Series

MAX_NESTING = 100

_TOKEN = re.compile(
    r"""(?P<skip> \s+ | //[^\n]* | /\*.*?\*/ | \{(?:\\.|[^\\}])*\} | \#JSGF[^;\n]*; )
      | (?P<rule> <[^<>\s]+> ) | (?P<weight> /[^/\n*]+/ ) | (?P<quoted> "(?:\\.|[^\\"\n])*" )
      | (?P<sign> [;=|*+()\[\]] ) | (?P<word> [^\s;=|*+<>()\[\]{}/"]+ ) | (?P<stray> . )""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    line: int


@dataclass
class _File:
    path: Path
    name: str
    rules: dict[str, Rule] = field(default_factory=dict)
    public: list[str] = field(default_factory=list)
    imports: list[_Token] = field(default_factory=list)
    references: list[tuple[_Token, Rule]] = field(default_factory=list)  # each to be pointed at its definition


class _Parser:
    def __init__(self, path: Path) -> None:
        self.file, self._tokens, line = _File(path, path.stem), [], 1
        for match in _TOKEN.finditer(read_text(path)):
            if match.lastgroup != "skip":
                self._tokens.append(_Token(match.lastgroup or "", match[0], line))
            line += match[0].count("\n")
        self._tokens.append(_Token("end", "the end of the file", line))
        self._tokens.reverse()
        while self._next.kind != "end":
            self._statement()

    @property
    def _next(self) -> _Token:
        return self._tokens[-1]

    def _fail(self, wanted: str) -> NoReturn:
        raise InputError(f"{self.file.path}:{self._next.line}: expected {wanted}, not '{self._next.text}'; correct it")

    def _accept(self, text: str) -> bool:
        return self._next.text == text and bool(self._tokens.pop())

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            self._fail(f"'{text}'")

    def _take(self, kind: str, wanted: str) -> _Token:
        return self._tokens.pop() if self._next.kind == kind else self._fail(wanted)

    def _statement(self) -> None:
        if self._accept("grammar"):
            self.file.name = self._take("word", "the grammar's name").text
        elif self._accept("import"):
            self.file.imports.append(self._take("rule", "<grammar.rule>"))
        else:
            public = self._accept("public")
            token = self._take("rule", "a rule such as 'public <answer> = yes | no;'")
            name, where = token.text[1:-1], f"{self.file.path}:{token.line}"
            if name in self.file.rules:
                raise InputError(f"{where}: <{name}> is also defined at {self.file.rules[name].where}; rename one")
            self._expect("=")
            self.file.rules[name] = Rule(name, where, self._choice(0))
            self.file.public += [name] * public
        self._expect(";")

    def _choice(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            self._fail(f"at most {MAX_NESTING} nested brackets")
        options = [(self._weight(), self._series(depth))]
        while self._accept("|"):
            options.append((self._weight(), self._series(depth)))
        return Choice(tuple(options))

    def _weight(self) -> float:
        if self._next.kind != "weight":
            return 1.0
        try:
            weight = float(self._next.text[1:-1].rstrip("fF "))
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            self._fail("a weight of 0 or more")
        self._tokens.pop()
        return weight

    def _series(self, depth: int) -> Expression:
        items = [self._item(depth)]
        while self._next.kind in ("word", "quoted", "rule") or self._next.text in ("(", "["):
            items.append(self._item(depth))
        return Series(tuple(items))

    def _item(self, depth: int) -> Expression:
        item = self._atom(depth)
        signs = ""
        while self._next.text in ("*", "+"):
            signs += self._tokens.pop().text
        if "*" in signs:
            return Choice(((1.0, Repeat(item)), (1.0, NOTHING)))
        return Repeat(item) if signs else item

    def _atom(self, depth: int) -> Expression:
        for opening, closing in ("()", "[]"):
            if self._accept(opening):
                inner = self._choice(depth + 1)
                self._expect(closing)
                return inner if opening == "(" else Choice(((1.0, inner), (1.0, NOTHING)))
        if self._accept("<NULL>"):
            return NOTHING
        if self._accept("<VOID>"):
            return Choice(())
        if self._next.kind == "rule":
            token = self._tokens.pop()
            self.file.references.append((token, Rule(token.text[1:-1], f"{self.file.path}:{token.line}", NOTHING)))
            return self.file.references[-1][1]
        if self._next.kind == "quoted":
            return Series(tuple(re.sub(r"\\(.)", r"\1", self._tokens.pop().text[1:-1]).split()))
        return self._take("word", "a word, a <rule> or a bracket").text


def _link(file: _File, load: Callable[[str, str], _File]) -> None:
    """Point the file's references at its own rules, or at the public rules of other grammars."""

    def exported(token: _Token) -> dict[str, Rule]:
        where, (grammar, _, name) = f"{file.path}:{token.line}", token.text[1:-1].rpartition(".")
        other = file if grammar in (file.name, file.name.rpartition(".")[2]) else load(grammar, where)
        offered = list(other.rules) if other is file else other.public
        if name != "*" and name not in offered:
            raise InputError(f"{where}: {other.path} has an {unknown_name('public rule', name, offered)}")
        return {each: other.rules[each] for each in offered if name in ("*", each)}

    imported: dict[str, set[Rule]] = {}
    for token in file.imports:
        grammar = token.text[1:-1].rpartition(".")[0]
        for name, rule in exported(token).items():
            for alias in (name, f"{grammar}.{name}", f"{grammar.rpartition('.')[2]}.{name}"):
                imported.setdefault(alias, set()).add(rule)
    for token, reference in file.references:
        name = reference.name
        found = {file.rules[name]} if name in file.rules else imported.get(name, set())
        if not found and "." in name:
            found = set(exported(token).values())
        if not found:
            raise InputError(f"{reference.where}: {unknown_name('rule', name, [*file.rules, *imported])}")
        if len(found) > 1:
            raise InputError(f"{reference.where}: several grammars define <{name}>; write <grammar.{name}>")
        reference.body = found.pop()


def read_jsgf(path: Path) -> tuple[Expression, list[Path]]:
    """Return a choice among the grammar's public rules, and the files read. Imports are looked for beside it."""
    files: dict[Path, _File] = {}

    def parse(source: Path) -> _File:
        if source not in files:
            files[source] = _Parser(source).file
            _link(files[source], load)
        return files[source]

    def load(grammar: str, where: str) -> _File:
        stems = dict.fromkeys([grammar.replace(".", "/"), grammar, grammar.rpartition(".")[2]])
        for stem in stems:
            for suffix in (path.suffix, ".gram", ".jsgf"):
                if (source := path.parent / f"{stem}{suffix}").is_file():
                    return parse(source)
        raise InputError(f"{where}: no grammar '{grammar}' found; put {grammar}.gram in {path.parent}")

    top = parse(path)
    if not top.public:
        raise InputError(f"{path}: no public rule; put 'public' before the rule that a speaker says")
    return Choice(tuple((1.0, top.rules[name]) for name in top.public)), list(files)
