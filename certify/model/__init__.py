"""Python objects that record a method and write it down as a certificate's statement."""
