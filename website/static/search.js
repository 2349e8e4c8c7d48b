// Sphinx's search drops numbers and splits ids, so this puts the pages in NAMES (see names.py) first.
"use strict";

const GREEK = { α: "alpha", δ: "delta", ε: "epsilon", ϵ: "epsilon", η: "eta", ψ: "psi" };
const KINDS = { t: "theorem", l: "lemma", s: "section", r: "section", "§": "section", c: "chapter" };
const NUMBER =
  /(?:^|[\s(])(t|th|thm|theorem|l|lem|lemma|s|sec|sect|section|r|rem|remark|§|c|ch|chap|chapter)?[\s.:-]*(\d(?:[.,-]\d+)*[a-z]?)(?![\w/])/;
const FILLER =
  /^(the|an?|of|for|and|what|is|algorithm|policy|strategy|forecaster|bandits?|regret|bound|theorem|lemma|proof|demo|show|verify)$/;

// "ε-Greedy", "eps greedy" and "epsilon_greedy" have the same words.
const wordsOf = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}|['’]s\b/gu, "")
    .replace(/[α-ω]/g, (letter) => ` ${GREEK[letter] ?? letter} `)
    .replace(/\b(eps|e)(?=[\s_-]*greedy)/, "epsilon")
    .replace(/is(?=ed\b|ation\b)/g, "iz")
    .match(/[\p{L}\p{N}]+/gu) ?? [];

const pagesNamed = (() => {
  const keyOf = (text) => wordsOf(text).join("");
  const gistOf = (text) => wordsOf(text).filter((word) => !FILLER.test(word)).join("");
  const index = NAMES.names.map(([name, page]) => ({ name, page, key: keyOf(name), gist: gistOf(name) }));
  const where = (matches) => index.filter(matches).map((entry) => entry.page);
  const named = (text) => {
    const key = keyOf(text);
    return where((entry) => entry.key === key);
  };

  // "Thm. 3.1", "L3.1" or "§2.4". With no such theorem, whatever else has that number is next.
  const numbered = (query) => {
    const [, word, digits] = query.toLowerCase().match(NUMBER) ?? [];
    if (!digits || (!word && digits.length === 1 && query.trim() !== digits)) return [];
    const number = digits.replace(/[,-]/g, ".");
    const kinds = [KINDS[word?.[0]], "chapter", "theorem", "lemma", "section"];
    const exactly = (name) => where((entry) => entry.name.toLowerCase() === name);
    return [
      ...kinds.flatMap((kind) => [
        ...exactly(`${kind} ${number}`),
        ...(kind === "section" ? where((entry) => entry.name.startsWith(`Section ${number}.`)) : []),
      ]),
      ...exactly(`r${number}`),
    ];
  };

  return (query) => {
    const gist = gistOf(query);
    const ids = query.match(/\b(th|lem|rem)[-:_][\w-]+/gi) ?? [];
    return new Set([
      ...named(query),
      ...ids.flatMap(named),
      ...numbered(query),
      ...where((entry) => gist && entry.gist === gist),
    ]);
  };
})();

// Sphinx's script loads after this one, and searches after this listener.
document.addEventListener("DOMContentLoaded", () => {
  const inText = Search._performSearch;
  Search._performSearch = (query, ...terms) => {
    const first = pagesNamed(query);
    const rest = inText(query, ...terms).filter(([page, , anchor]) => !first.has(page + anchor));
    const results = [...first].map((address) => {
      const [page, anchor = ""] = address.split(/(?=#)/);
      return [page, NAMES.titles[address], anchor, null, 100, page, "title"];
    });
    return [...rest, ...results.reverse()]; // Sphinx shows the last first.
  };
});
