"""Made-up fault trees against SCRAM, and the refusal of one that no order of events can save."""

import itertools
import random
import shutil
from xml.etree import ElementTree

from measure import NAVRISK, call, seconds, watched

from navrisk.models.fault_tree import FaultTree, Gate


def _switchboards(count):
    """A blackout needs every board, or any two and the tie between them."""
    boards = [f"board{i}" for i in range(count)]
    cuts = {f"cut_{a}_{b}": Gate(3, [a, b, f"tie_{a}_{b}"]) for a, b in itertools.combinations(boards, 2)}
    return {"top": Gate(1, ["all", *cuts]), "all": Gate(count, boards), **cuts}


def _plant(systems, supplies=12):
    """Two systems must fail. Each has three trains that vote, and each train draws on shared supplies."""
    draw = random.Random(1)
    gates = {"top": Gate(2, [f"system{i}" for i in range(systems)])}
    for i in range(systems):
        trains = [f"train{i}_{j}" for j in range(3)]
        gates[f"system{i}"] = Gate(2, trains)
        for train in trains:
            feeds = [f"supply{k}" for k in draw.sample(range(supplies), 2)]
            gates[train] = Gate(1, [f"{train}_pump", f"{train}_valve", f"{train}_power"])
            gates[f"{train}_power"] = Gate(2, feeds)
    return gates


def _chances(gates):
    return {name: 0.01 for gate in gates.values() for name in gate.inputs if name not in gates}


def _open_psa(gates):
    """The tree in the Open-PSA exchange format, which SCRAM reads."""
    add, root = ElementTree.SubElement, ElementTree.Element("opsa-mef")
    tree = add(root, "define-fault-tree", name="tree")
    for name, gate in gates.items():
        definition = add(tree, "define-gate", name=name)
        if gate.at_least == 1:
            formula = add(definition, "or")
        elif gate.at_least == len(gate.inputs):
            formula = add(definition, "and")
        else:
            formula = add(definition, "atleast", min=str(gate.at_least))
        for each in gate.inputs:
            add(formula, "event", name=each)
    for name, chance in _chances(gates).items():
        add(add(tree, "define-basic-event", name=name), "float", value=str(chance))
    return ElementTree.tostring(root)


def _navrisk(gates):
    tree, chances = FaultTree(gates), _chances(gates)
    tree.importance(chances)
    return tree.probability(chances)


def _scram(folder):
    """navrisk lists no cut sets, so SCRAM is spared all but the shortest. Its probability stays exact."""
    options = ["--bdd", "--probability", "true", "--importance", "true", "--limit-order", "1"]
    call(["scram", *options, "tree.xml", "-o", "report.xml"], folder)


def trees(folder):
    cases = {
        "8 switchboards": _switchboards(8),
        "14 switchboards": _switchboards(14),
        "10 systems": _plant(10),
        "30 systems": _plant(30),
    }
    has_peer = shutil.which("scram")
    if not has_peer:
        yield "scram is not installed, so there is no peer"
    for name, gates in cases.items():
        label = f"{name}, {len(gates)} gates, {len(_chances(gates))} events"
        if not has_peer:
            [ours] = seconds(lambda g=gates: _navrisk(g))
            yield f"{label}: {ours:.2f} s"
            continue
        (folder / "tree.xml").write_bytes(_open_psa(gates))
        ours, peer = seconds(lambda g=gates: _navrisk(g), lambda: _scram(folder))
        theirs = ElementTree.parse(folder / "report.xml").find(".//sum-of-products").get("probability")
        yield (
            f"{label}: {ours:.2f} s; SCRAM {peer:.2f} s; {ours / peer:.2f} of the time; "
            f"probability {_navrisk(gates):.6g}, SCRAM {theirs}"
        )


def tangle(folder):
    gates = _switchboards(40)
    rows = [f"{name},atleast {gate.at_least},{' '.join(gate.inputs)}" for name, gate in gates.items()]
    (folder / "gates.csv").write_text("\n".join(["gate,type,inputs", *rows]))
    rows = [f"{name},{chance}" for name, chance in _chances(gates).items()]
    (folder / "events.csv").write_text("\n".join(["event,probability", *rows]))
    files = ["-p", "gates", "gates.csv", "-p", "events", "events.csv"]
    taken, peak = watched([*NAVRISK, "run", "calibrate_factors", *files], folder, expect=2)
    yield f"40 switchboards are refused in {taken:.0f} s and {peak:,.0f} MB (target: under 60 and 2,000)"


ALL = [trees, tangle]
