"""Python's json module, a line at a time, for `fixre fuzz --lines`.

fixre fuzz grammars/json.fix --lines -- python3 examples/python_json.py
"""

import json
import sys


def verdict(text: str) -> str:
    """`ok`, or why the text is not JSON. Any other exception ends the program: a crash."""
    try:
        json.loads(text)
    except ValueError as error:
        return str(error)
    return "ok"


for line in sys.stdin:
    print(verdict(json.loads(line)), flush=True)
