from studies.benchmarks.contenders import peak_bytes

__all__ = ["peak_bytes"]
