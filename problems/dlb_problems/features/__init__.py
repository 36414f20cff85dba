"""The built-in features. Each works on every model, and uses only the public interface."""
