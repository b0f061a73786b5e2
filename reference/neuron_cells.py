"""Reads a JSON list of SWC texts, and prints NEURON's input resistance in MΩ at the first point of each.

Ra = 100 Ω·cm and Rm = 20,000 Ω·cm². The sections are cut so finely that only their geometry counts.
"""

import json
import sys
import tempfile

from neuron import h


def input_resistance(text: str) -> float:
    for section in list(h.allsec()):
        h.delete_section(sec=section)
    with tempfile.NamedTemporaryFile("w", suffix=".swc") as file:
        print(text, end="", file=file, flush=True)
        reader = h.Import3d_SWC_read()
        reader.quiet = 1
        reader.input(file.name)
    h.Import3d_GUI(reader, False).instantiate(None)
    for section in h.allsec():
        section.Ra, section.nseg = 100, 2 * int(section.L / 4) + 1
        section.insert("pas")
        section.g_pas = 1 / 20_000
    root = next(section for section in h.allsec() if section.parentseg() is None)
    # A sphere is a cylinder around its one point.
    place = root(0.5 if len(reader.sections.o(0).d) == 1 else 0)
    h.finitialize()
    impedance = h.Impedance()
    impedance.loc(place)
    impedance.compute(0)
    return min(float(impedance.input(place)), sys.float_info.max)


if __name__ == "__main__":
    for library in ("stdrun.hoc", "import3d.hoc"):
        h.load_file(library)
    print(json.dumps([input_resistance(text) for text in json.load(sys.stdin)]))
