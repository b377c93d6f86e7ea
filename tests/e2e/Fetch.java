// Prints what is at the URL in its argument. It sets no proxy and no trust of its own.

public class Fetch {
    public static void main(String[] url) throws Exception {
        java.net.URI.create(url[0]).toURL().openStream().transferTo(System.out);
    }
}
