"""Tests of means, on the measured scale or on the logs."""
