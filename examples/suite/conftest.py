"""The fixture `start_rig` comes with the drive402 package. Only EtherCAT needs the call below."""

import drive402

# Before any thread starts. The tests then have a loopback and no other network, and need no root.
drive402.enter_private_network()
