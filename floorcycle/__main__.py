from floorcycle.cli import main

main()
