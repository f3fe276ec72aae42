"""The chain of 20 components with one crew (2^20 states): built and solved by Outlast, and by Storm (stormpy).

Storm is asked for the long-run unavailability alone. Outlast also gives the figures at 100 h.
"""

import sys
import tempfile
from pathlib import Path

from timing import OUTLAST, PEERS, command

COUNT, EXPECTED = 20, 1.5701280530e-2
RATES = [((1 + i / COUNT) * 1e-3, 0.05 * (1 + 2 * (5 * i % COUNT) / COUNT)) for i in range(COUNT)]
STORM = """
import sys, stormpy
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
asked = stormpy.parse_properties('LRA=? ["down"]', context=program)
model = stormpy.build_model(program, asked)
found = stormpy.model_checking(model, asked[0])[model.initial_states[0]]
print(model.nr_states, str(found).split()[0])
"""


def model_file() -> str:
    rows = [f"  c{i}: {{rate: {a!r}, repair_rate: {b!r}, priority: {i}}}" for i, (a, b) in enumerate(RATES)]
    system = f"system: {{vote: {{need: {COUNT - 3}, of: [{', '.join(f'c{i}' for i in range(COUNT))}]}}}}"
    return "\n".join(["repair: {crews: 1, order: priority}", "components:", *rows, system])


def prism_file() -> str:
    lines = ["ctmc", "module plant", *(f"x{i} : [0..1] init 0;" for i in range(COUNT))]
    for i, (failure, repair) in enumerate(RATES):
        first = " & ".join([f"x{i}=1", *(f"x{j}=0" for j in range(i))])
        lines += [f"[] x{i}=0 -> {failure:.17f} : (x{i}'=1);", f"[] {first} -> {repair:.17f} : (x{i}'=0);"]
    return "\n".join([*lines, "endmodule", f'label "down" = {"+".join(f"x{i}" for i in range(COUNT))} >= 4;'])


with tempfile.TemporaryDirectory() as folder:
    ours_path, theirs_path = Path(folder, "plant.yaml"), Path(folder, "plant.sm")
    ours_path.write_text(model_file())
    theirs_path.write_text(prism_file())
    ours = command(*OUTLAST, "analyze", ours_path, "--only", "availability", "--time", 100, "--json", repeats=3)
    storm = command(PEERS, "-c", STORM, theirs_path, repeats=2)
states, value = storm.output.split()[-2:]
if int(states) != 2**COUNT:
    sys.exit(f"Storm built {states} states")
for name, run, found in (("outlast", ours, ours.json["unavailability"]), ("storm", storm, float(value))):
    print(f"{name}: {run.seconds:.1f} s, {run.megabytes:.0f} MB, relative error {abs(found / EXPECTED - 1):.0e}")
print(f"speed ratio {storm.seconds / ours.seconds:.1f}, memory ratio {ours.megabytes / storm.megabytes:.2f}")
