<?php
// Takes a WSDL's path, and on standard input a JSON list of [operation, reply].
// Prints what SoapClient makes of each reply. It opens no connection.

stream_wrapper_unregister('http');
stream_wrapper_unregister('https');

class CannedClient extends SoapClient
{
    public string $reply = '';

    public function __doRequest($request, $location, $action, $version, $oneWay = false,
                                $uriParserClass = null): ?string
    {
        return $this->reply;
    }

    // The request is never sent, but SoapClient refuses to write one that lacks a field.
    public function decode(string $operation, string $reply)
    {
        $this->reply = $reply;
        return $this->__soapCall($operation, array_fill(0, 40, new SoapVar('<a/>', XSD_ANYXML)));
    }
}

$client = new CannedClient($argv[1], ['cache_wsdl' => WSDL_CACHE_NONE]);
$outcomes = [];
foreach (json_decode(stream_get_contents(STDIN)) as [$operation, $reply]) {
    try {
        $outcomes[] = ['result' => $client->decode($operation, $reply)];
    } catch (SoapFault $fault) {
        $outcomes[] = ['fault' => $fault->getMessage(), 'detail' => $fault->detail ?? null];
    }
}
echo json_encode($outcomes);
