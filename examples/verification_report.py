"""Run every verification study, and write the report into the folder given as the argument."""

import sys

from verification import verify, write_outputs

folder = sys.argv[1] if len(sys.argv) > 1 else "verification-report"
verification = verify()
passed = sum(outcome.passed for outcome in verification.studies)
print(f"{passed} of {len(verification.studies)} studies passed")

print(write_outputs(folder, verification))
if not verification.passed:
    sys.exit(1)
