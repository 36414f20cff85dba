"""`python -m dlb_plugins` is `dlb`."""

from dlb_plugins.cli.main import main

if __name__ == "__main__":
    main()
