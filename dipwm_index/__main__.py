from dipwm_index.cli.main import main

main()
