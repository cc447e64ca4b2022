"""The Python writer of model files. crates/analysis/tests/model.rs reads the same bytes."""

import model_file
import numpy as np
import pytest

NETWORK = [(np.array([[127.0, 2], [3, -4]]), np.array([1.0, -1])), (np.array([[1.0], [2]]), np.array([-63.5]))]
NAMES = {"data": "simulated", "inputs": "x*2", "outputs": "y"}


def test_the_bytes_and_outputs_are_those_that_rust_expects():
    header = b"tactus model 1\ndata simulated\ninputs x*2\noutputs y\nwidths 2 2 1\nnetworks 1\nbits 8\n"
    body = b"\0\0\x80\x3f\x01\xff\x7f\x02\x03\xfc\0\0\0\x3f\x81\x02\x04"
    assert model_file.encode([NETWORK], bits=8, **NAMES) == header + body
    assert model_file.run(model_file.rounded([NETWORK], 8), [[1, 2], [0, -1]]).tolist() == [[70.5], [-57.5]]


def test_names_that_do_not_fit_the_network_are_refused():
    with pytest.raises(ValueError, match="the names call for"):
        model_file.encode([NETWORK], bits=8, **{**NAMES, "inputs": "x*3"})


def test_standardising_moves_into_the_first_layer():
    inputs, mean, scale = np.array([[1.0, 2], [5, -3]]), np.array([2.0, -1]), np.array([4.0, 0.5])
    raw = model_file.for_raw_inputs(NETWORK, mean, scale)
    assert model_file.run([raw], inputs) == pytest.approx(model_file.run([NETWORK], (inputs - mean) / scale))
