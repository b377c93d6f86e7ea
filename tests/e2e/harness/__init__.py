"""What the end-to-end tests are made of.

The programs under test
  daemon            one that keeps running, and its log
  proxy             soapdish, and its commands
  tape              a tape, and the record and replay commands that use it
  hub               soapdish-hub, and merchants, listeners and shoppers played by hand
  shop              merchants' databases, their wrappers, and a market of two with a hub
  catalog_fixtures  the fixtures for those two
  features          marks for tests of what a build may do without

Servers
  origin            a scriptable one that records the bytes it receives
  news              a site with feeds and articles
  rental            the car rental service, run for real
  trips             a real service that assigns its own IDs

Clients
  client            raw HTTP, with SOAP calls on top
  browser           headless Chromium, and plain requests for the proxy's own pages
  shell             bash and zsh on a terminal

Messages and documents
  wire              HTTP messages, built and read
  soap              envelopes, and the WSDL of the notes service that most tests use
  sketch            small WSDLs for testing annotate, check and fabricate
  description       an independent reading of a WSDL, which judges replies
  corpus            files and traffic from real services

The rest
  namespaces        networks and machines of a test's own
  tls               throw-away certificates
  waiting           waiting for conditions
"""
