from receiver.cli.main import main

if __name__ == "__main__":  # an export's workers import this too
    main()
