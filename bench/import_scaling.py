"""Time and memory to load an ESI and an EDS, at a usual size and at ten times that.

Usage: python bench/import_scaling.py [PROGRAM]. Needs GNU time.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

USUAL_OBJECTS = 1600
RUNS = 5


def esi(count: int) -> str:
    objects = "".join(
        f"<Object><Index>{0x2000 + n}</Index><Name>Parameter {n}</Name><Type>UDINT</Type><BitSize>32</BitSize><Info>"
        "<MinData>00000000</MinData><MaxData>ffff0000</MaxData><DefaultData>01000000</DefaultData></Info>"
        "<Flags><Access>rw</Access><Category>o</Category></Flags></Object>\n"
        for n in range(count)
    )
    return (
        "<EtherCATInfo><Vendor><Id>1</Id></Vendor><Descriptions><Devices><Device><Type>Big</Type><Profile>"
        f"<ProfileNo>402</ProfileNo><Dictionary><Objects>{objects}</Objects></Dictionary></Profile></Device>"
        "</Devices></Descriptions></EtherCATInfo>"
    )


def eds(count: int) -> str:
    return "[1000]\nDefaultValue=402\n" + "".join(
        f"[{0x2000 + n:X}]\nParameterName=Parameter {n}\nObjectType=7\nDataType=7\nAccessType=rw\nLowLimit=0\n"
        "HighLimit=65535\nDefaultValue=1\nPDOMapping=0\n\n"
        for n in range(count)
    )


def measure(program: str, text: str) -> tuple[float, float]:
    """The least processor time in ms, and the memory in MiB that goes with it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "vendor.file")
        path.write_text(text)
        results = []
        for _ in range(RUNS):
            # A child of ours would count our own memory as its peak, so GNU time starts it.
            command = ["time", "--format=%M", program, "export", "markdown", str(path)]
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            kib = int(subprocess.run(command, capture_output=True, check=True).stderr.split()[-1])
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            results.append((1000 * (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime), kib / 1024))
    return min(results)


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else "build/drive402"
    writers: list[Callable[[int], str]] = [esi, eds]
    for write in writers:
        small, large = (measure(program, write(factor * USUAL_OBJECTS)) for factor in (1, 10))
        print(f"{write.__name__}: {small[0]:.0f} ms and {small[1]:.0f} MiB; ten times the objects take", end=" ")
        print(f"{large[0] / small[0]:.1f} times the time and {large[1] / small[1]:.1f} times the memory")


if __name__ == "__main__":
    main()
