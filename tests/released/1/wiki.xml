<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11">
  <siteinfo><sitename>Harbour</sitename><dbname>harbour</dbname></siteinfo>
  <page>
    <title>Tide</title><ns>0</ns><id>1</id>
    <revision>
      <id>1</id><timestamp>2001-01-01T00:00:00Z</timestamp>
      <contributor><username>Alice</username></contributor>
      <text>The tide comes in.</text>
    </revision>
    <revision>
      <id>2</id><timestamp>2001-01-02T00:00:00Z</timestamp>
      <contributor><username>Bob</username></contributor>
      <comment>And out</comment>
      <text>The tide comes in. Then it goes out.</text>
    </revision>
  </page>
</mediawiki>
