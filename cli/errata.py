"""`bandits errata`."""

_KINDS = {
    "error": "The mathematics is wrong.",
    "misprint": "The proof beside each statement leads to the right formula.",
}


def errata() -> None:
    """List the errors and the misprints in the survey's statements, and how to see them."""
    from bandits.engine.user_io.console import console, definitions, indented
    from bandits.theorems.catalogue import all_theorems
    from bandits.theorems.proofs.finding import slips_in

    out, faulty = console(), [(t, t.erratum) for t in all_theorems() if t.erratum]
    out.print(
        "These statements are false in the LaTeX source of the survey that we worked from. "
        "Other editions may differ."
    )
    for kind, meaning in _KINDS.items():
        found = [(t, each) for t, each in faulty if each.kind == kind and not each.same_as]
        out.print(f"\n{len(found)} {kind}s. {meaning}", style="bold magenta")
        for theorem, erratum in found:
            sharing = [(t, each) for t, each in faulty if each.same_as == theorem.id]
            out.print(f"\n{theorem.heading}", style="bold")
            rows = [("printed", erratum.printed), ("right", erratum.corrected)]
            rows += [("why", erratum.why), *(("also in", other.heading) for other, _ in sharing)]
            out.print(indented(definitions(rows, "magenta")))
            for each, fault in [(theorem, erratum), *sharing]:
                command = f"bandits verify {each.id} --scenario {fault.scenario} --as-printed"
                out.print(f"  {command}", style="cyan", soft_wrap=True)
    slips = [(t.heading.partition(":")[0], slip) for t in all_theorems() for slip in slips_in(t)]
    meaning = "No statement depends on them, and `bandits proof` runs each proof as mended."
    out.print(f"\n{len(slips)} slips inside proofs. {meaning}\n", style="bold magenta")
    out.print(indented(definitions(slips, "magenta")))
