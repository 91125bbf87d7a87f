"""``python -m gravcheck``."""

from gravcheck.cli import main

if __name__ == "__main__":
    main()
