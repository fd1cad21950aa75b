import gc


def main() -> None:
    # Imports and page layout make many objects that all stay alive; scanning them often costs a fifth of the time.
    gc.set_threshold(200_000)
    from planner.cli.main import main as run_command

    run_command()


if __name__ == "__main__":
    main()
