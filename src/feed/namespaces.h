/* The namespaces that feeds use. No shared state. */
#ifndef FEED_NAMESPACES_H
#define FEED_NAMESPACES_H

#define NS_ATOM_03 "http://purl.org/atom/ns#"
#define NS_ATOM_1 "http://www.w3.org/2005/Atom"
#define NS_CONTENT "http://purl.org/rss/1.0/modules/content/"
#define NS_DC "http://purl.org/dc/elements/1.1/"
#define NS_RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define NS_RSS_090 "http://my.netscape.com/rdf/simple/0.9/"
#define NS_RSS_1 "http://purl.org/rss/1.0/"
#define NS_XML "http://www.w3.org/XML/1998/namespace"

#endif
