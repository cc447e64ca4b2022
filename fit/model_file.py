"""Writes the model files that tactus-analysis loads. docs/models.md describes the format."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

SOURCE = Path(__file__).resolve().parents[1] / "crates" / "analysis" / "src"

Array = NDArray[np.floating[Any]]
Layer = tuple[Array, Array]
"""Weights with a row for each input, and biases: scikit-learn's `coefs_[i]` and `intercepts_[i]`."""
Network = Sequence[Layer]
Bits = Literal[8, 16]


def count(names: str) -> int:
    """The number of values in a list of names, where `name*8` stands for eight."""
    return sum(int(name.partition("*")[2] or 1) for name in names.split())


def for_raw_inputs(network: Network, mean: Array, scale: Array) -> list[Layer]:
    """Turns a network that was fitted to `(inputs - mean) / scale` into one that takes the inputs as they are."""
    weights, biases = network[0]
    return [(weights / scale[:, None], biases - (mean / scale) @ weights), *network[1:]]


def run(networks: Sequence[Network], inputs: ArrayLike) -> Array:
    """The raw outputs for each row of inputs, averaged over the networks, as `Model::run` gives them."""
    outputs = []
    for network in networks:
        units = np.asarray(inputs, dtype=float)
        for index, (weights, biases) in enumerate(network):
            units = (np.maximum(units, 0) if index else units) @ weights + biases
        outputs.append(units)
    return np.asarray(np.mean(outputs, axis=0))


def rounded(networks: Sequence[Network], bits: Bits) -> list[list[Layer]]:
    """The networks as the app will have them once stored. Measure these."""
    stored = [[_in_steps(layer, bits) for layer in network] for network in networks]
    return [[(step * rows[1:], step * rows[0]) for step, rows in network] for network in stored]


def encode(networks: Sequence[Network], *, data: str, inputs: str, outputs: str, bits: Bits) -> bytes:
    """A model file. `data`, `inputs` and `outputs` are the same names as in the Rust `Spec`."""
    widths = [count(inputs), *(len(biases) for _, biases in networks[0][:-1]), count(outputs)]
    shapes = list(zip(widths, widths[1:], strict=False))
    body = b""
    for network in networks:
        if (found := [weights.shape for weights, _ in network]) != shapes:
            raise ValueError(f"the names call for layers of {shapes}, but a network has {found}")
        for layer in network:
            step, rows = _in_steps(layer, bits)
            body += np.array(step, "<f4").tobytes() + rows.astype(f"<i{bits // 8}").tobytes()
    lines = {"data": data, "inputs": inputs, "outputs": outputs, "widths": " ".join(map(str, widths))}
    header = "".join(f"{key} {' '.join(value.split())}\n" for key, value in lines.items())
    return f"tactus model 1\n{header}networks {len(networks)}\nbits {bits}\n".encode() + body


def write(file: str, networks: Sequence[Network], *, data: str, inputs: str, outputs: str, bits: Bits) -> None:
    """Replaces a shipped model. `file` is its path under crates/analysis/src."""
    (SOURCE / file).write_bytes(encode(networks, data=data, inputs=inputs, outputs=outputs, bits=bits))


def _in_steps(layer: Layer, bits: Bits) -> tuple[float, Array]:
    weights, biases = layer
    rows = np.vstack([biases, weights])
    if not np.isfinite(rows).all():
        raise ValueError("a weight is not finite")
    step = float(np.float32(np.abs(rows).max() / (2 ** (bits - 1) - 1)))
    return step, np.round(rows / (step or 1))
