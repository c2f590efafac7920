from sspjax_cli import main

main()
