"""What the end-to-end tests are made of.

origin     a scriptable server that records the bytes it receives
proxy      the soapdish under test, and its commands
daemon     a program under test that keeps running, and its log
hub        a soapdish-hub, and merchants, listeners and shoppers played by hand
shop       merchants' databases, their wrappers, and a market of two with a hub
catalog_fixtures  the fixtures for those two
tape       a tape, and the record and replay commands that use it
client     a raw HTTP client, with SOAP calls on top
wire       HTTP messages, built and read
soap       envelopes, and the WSDL of the notes service that most tests use
rental     the car rental service, run for real
sketch     small WSDLs for testing annotate, check and fabricate
description  an independent reading of a WSDL, which judges replies
namespaces  networks and machines of a test's own
tls        throw-away certificates
waiting    waiting for conditions
"""
