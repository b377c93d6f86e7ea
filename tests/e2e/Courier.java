// Makes HTTPS requests with Java's own client, trusting only the CA in the file that its argument
// names. Each line of input is a URL, a SOAPAction, and in hexadecimal a body, without which the
// request is a GET. Each line of output is a status, a Soapdish-Source and a body.

import java.io.*;
import java.net.URI;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.HexFormat;
import javax.net.ssl.*;

public class Courier {
    public static void main(String[] arguments) throws Exception {
        trust(arguments[0]);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null;)
            send(line.split(" "));
    }

    static void trust(String file) throws Exception {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        store.setCertificateEntry(
            "ca", CertificateFactory.getInstance("X.509").generateCertificate(new FileInputStream(file)));
        TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(store);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, factory.getTrustManagers(), null);
        HttpsURLConnection.setDefaultSSLSocketFactory(context.getSocketFactory());
    }

    static void send(String[] words) throws Exception {
        var call = (HttpsURLConnection) URI.create(words[0]).toURL().openConnection();
        if (words.length > 2) {
            call.setRequestProperty("Content-Type", "text/xml; charset=utf-8");
            call.setRequestProperty("SOAPAction", words[1]);
            call.setDoOutput(true);
            call.getOutputStream().write(HexFormat.of().parseHex(words[2]));
        }
        int status = call.getResponseCode();
        try (InputStream body = status < 400 ? call.getInputStream() : call.getErrorStream()) {
            System.out.println(status + " " + call.getHeaderField("Soapdish-Source") + " "
                               + HexFormat.of().formatHex(body.readAllBytes()));
        }
    }
}
