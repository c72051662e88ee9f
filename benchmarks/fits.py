"""Fit each case in a pickle with whichever lpfair is on the path, and print the outcomes."""

import json
import pickle
import sys
import time
import warnings
from pathlib import Path

from lpfair import FairClustering

warnings.simplefilter("ignore")
outcomes = []
for X, Z, settings, seeds in pickle.loads(Path(sys.argv[1]).read_bytes()):
    FairClustering(**settings).fit(X, similarity_features=Z)  # loads the kernels
    for seed in seeds:
        began = time.perf_counter()
        model = FairClustering(**settings, random_state=seed).fit(X, similarity_features=Z)
        seconds = time.perf_counter() - began
        outcomes.append({"cost": model.cost_, "seconds": seconds, "fair": model.report_.fairness})
print(json.dumps(outcomes))
