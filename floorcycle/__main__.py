from floorcycle.app.cli import main

main()
